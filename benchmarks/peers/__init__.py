"""Plain Streamlit pages that Simulario is timed beside."""
