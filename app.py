"""The entry point: `streamlit run app.py`."""

import streamlit as st

from simulario.serving import server

# The script lives in another folder: beside `pages`, Streamlit would take that folder for its own kind of pages.
app = st.App(server.SCRIPT, routes=server.ROUTES, lifespan=server.lifespan)
