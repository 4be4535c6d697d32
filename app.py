"""Entry point: `streamlit run app.py`."""

from proposal_lab.page import navigation

navigation().run()
