"""Only a slider and a line of text."""

import streamlit as st

st.write(f"value {st.slider('Step', 1, 100, 10)}")
