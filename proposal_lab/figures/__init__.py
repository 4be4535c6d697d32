"""Engine results to charts. `standard` is the frame that every lesson starts from."""

from proposal_lab.figures.convergence import running_chart
from proposal_lab.figures.densities import density_chart
from proposal_lab.figures.variance_curve import curve_chart
from proposal_lab.figures.weights import contribution_chart, histogram_chart
from proposal_lab.frame import Chart, Frame, Readout
from proposal_lab.lesson import Figure, View
from proposal_lab.verdict import judge, readouts


def standard(
    view: View,
    *more: Figure,
    densities: Chart | None = None,
    running: Chart | None = None,
    numbers: list[Readout] | None = None,
) -> Frame:
    study = view.study
    charts = [
        densities or density_chart(view),
        running or running_chart(study),
        contribution_chart(study),
        histogram_chart(study),
    ]
    return Frame(judge(study), numbers or readouts(study), [*charts, *more], curve_chart(view))
