"""The Streamlit pages: the only code, with server.py, that imports streamlit."""
