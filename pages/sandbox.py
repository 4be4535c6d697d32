from proposal_lab.page import Page

page = Page("sandbox")
page.question()
page.live_plot()
page.explanation()
