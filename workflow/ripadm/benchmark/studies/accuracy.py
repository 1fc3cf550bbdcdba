"""How well does the thesis's twin SVM classify? The thesis does not say."""

import warnings
from dataclasses import replace

import numpy as np
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import StratifiedKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.report import plotting
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.estimators import TwinSvmClassifier
from ripadm.inputs.errors import InputError
from ripadm.problems.twin_rule import is_trivial

_MODELS = {
    "Twin SVM": (TwinSvmClassifier(), "ripadm"),
    "LinearSVC": (make_pipeline(StandardScaler(), LinearSVC(random_state=0)), "adm"),
    "Majority class": (DummyClassifier(), "pdipm"),
}


def study(evidence: Evidence) -> Section:
    config = evidence.results.plan.config["studies"]["accuracy"]
    folds = StratifiedKFold(config["folds"], shuffle=True, random_state=1)
    figure, (axes,) = plotting.panels(1, height=2.6)
    rows, means = [], []
    for x, name in enumerate(config["datasets"]):
        data, about = store.load_arrays(spec.dataset_path(name))
        sizes = len(data["D1"]), len(data["D2"])
        if min(sizes) < config["folds"]:
            raise InputError(
                f"{name} has a class of {min(sizes)} rows. Set `folds` to at most that."
            )
        X, y = np.vstack([data["D1"], data["D2"]]), np.repeat([1, 0], sizes)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Every training row")  # the table counts them
            found = [
                cross_validate(m, X, y, cv=folds, return_estimator=True)
                for m, _ in _MODELS.values()
            ]
        scores = [100 * result["test_score"] for result in found]
        trivial = sum(is_trivial(z, X) for fitted in found[0]["estimator"] for z in fitted.planes_)
        shown = (f"{s.mean():.1f} ± {s.std(ddof=1):.1f}" for s in scores)
        rows.append(
            [
                name + " (substitute)" * about["substitute"],
                *shown,
                f"{trivial} of {2 * config['folds']}",
            ]
        )
        means.append([s.mean() for s in scores])
        for i, (label, (_, look)) in enumerate(_MODELS.items()):
            style = {**plotting.look(look), "linestyle": "none"}
            axes.errorbar(
                x + (i - 1) / 6, scores[i].mean(), scores[i].std(ddof=1), label=label, **style
            )
    axes.set_xticks(range(len(rows)), [row[0] for row in rows])
    plotting.label(axes, "Data set", "Accuracy (%)")
    twin, linear, majority = np.transpose(means)
    table = Table.of(
        "Cross-validated accuracy in %", ["Data set", *_MODELS, "Trivial planes"], rows
    )
    note = (
        "The twin SVM has c = 1 and the features that the thesis's tables use; LinearSVC has C = 1 "
        "and standardised features. Neither is tuned. A trivial plane has w = 0."
    )
    return Section(
        "Accuracy of the twin SVM",
        [
            "The thesis uses the twin SVM to compare solvers, and makes no claim on its accuracy; "
            "it proposes the model for separable classes, and the rule for predicting is ours. "
            f"Over {config['folds']} folds, it is more accurate than the majority class on "
            f"{np.sum(twin > majority + 1e-9)} of {len(rows)} data sets, and than LinearSVC on "
            f"{np.sum(twin > linear + 1e-9)}."
        ],
        figure,
        "Mean accuracy over the folds, with its standard deviation.",
        [replace(table, notes=[note])],
    )
