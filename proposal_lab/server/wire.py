"""A view as the JSON that the browser displays: every word translated, every number formatted."""

import json
from typing import Any

from proposal_lab import pacing, typeset
from proposal_lab.controls import Slider, written
from proposal_lab.figures.coverage import coverage
from proposal_lab.lesson import Lesson, View
from proposal_lab.links import Reading
from proposal_lab.messages import Translator
from proposal_lab.server.drawing import Json, figure


def encoded(data: Any) -> bytes:
    return json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def slider(control: Slider, translate: Translator) -> Json:
    return {
        "name": control.name,
        "label": translate(control.label),
        "ticks": [written(tick) for tick in control.ticks],
        "default": written(control.default),
        "shapesQ": control.shapes_q,
    }


def frame(lesson: Lesson, reading: Reading) -> bytes:
    scene, values = reading.scene, reading.values
    view = View.of(scene, values)
    translate = Translator(values["lang"], lesson.name, scene.name, view.study.problem.variable)
    shown, study, setup = scene.draw(view), view.study, view.study.setup
    pacing.checkpoint()
    data: Json = {
        "state": {name: text for name, text in reading.query.items() if name != "present"},
        "tone": shown.verdict.tone,
        "verdict": translate(shown.verdict.sentence),
        "caution": translate(shown.verdict.caution or ""),
        "readouts": [
            {
                "name": readout.name,
                "label": translate.text(f"readout.{readout.name}"),
                "value": translate(readout.value),
                "remark": translate(readout.remark),
            }
            for readout in shown.readouts
        ],
        "figures": [figure(each, translate) for each in shown.figures],
        "curve": figure(shown.curve, translate) if shown.curve else None,
        "reading": typeset.reading(study.problem, study.q, translate),
        "sliders": [slider(each, translate) for each in scene.typed_sliders(values)],
        "passed": [c.name for c in lesson.challenges if c.scene == scene.name and c.passed(view)],
        "sandbox": {
            "p": setup.target,
            "support": setup.support,
            "h": setup.integrand,
            "q": str(setup.proposal),
            "estimator": setup.estimator,
        },
    }
    if values["coverage"] == "1":
        found = coverage(study)
        data["coverage"] = {
            "text": " ".join(map(translate, found.sentences)),
            "chart": figure(found.chart, translate) if found.chart else None,
        }
    return encoded(data | scene.extras(view, translate))
