"""The script that Streamlit reruns. It has a folder to itself because Streamlit puts that folder on sys.path."""

from simulario.shell.course import show

show()
