"""How well does the thesis's twin SVM classify? The thesis does not say.

This study cross-validates it beside a linear SVM, and beside always predicting the larger class.
It stores no records.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import StratifiedKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from ripadm.benchmark.experiments import store
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.estimators import TwinSvmClassifier
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array
from ripadm.problems.twin_rule import is_trivial

_TWIN = "Twin SVM"
_LINEAR = "LinearSVC"
_MAJORITY = "Majority class"
_MODELS = {
    _TWIN: TwinSvmClassifier(),
    _LINEAR: make_pipeline(StandardScaler(), LinearSVC(random_state=0)),
    _MAJORITY: DummyClassifier(),
}
# The models borrow the colours and markers of three methods.
_STYLES = {
    _TWIN: looks.points("ripadm"),
    _LINEAR: looks.points("adm"),
    _MAJORITY: looks.points("pdipm"),
}
_ROUNDING = 1e-9  # mean accuracies that differ by less are equal


@dataclass(frozen=True)
class _Validation:
    """The outcome of cross-validation on one data set."""

    name: str
    accuracies: dict[str, Array]  # by model: the percentage in each fold
    trivial_planes: int  # how many of the twin SVM's planes, two in each fold, have w = 0


def study(evidence: Evidence) -> Section:
    """Show each model's accuracy on each data set."""
    config = evidence.config["studies"]["accuracy"]
    folds = config["folds"]
    datasets = zip(config["datasets"], evidence.dataset_files, strict=True)
    validations = [_validate(name, file, folds) for name, file in datasets]
    return Section(
        title="Accuracy of the twin SVM",
        finding=f"the twin SVM is more accurate than LinearSVC on {_wins(validations, _LINEAR)} of "
        f"{len(validations)} data sets.",
        paragraphs=[
            "Is the twin support vector machine (SVM) a good classifier? The thesis uses it only "
            "to compare solvers, and makes no claim on its accuracy, but anyone who applies it "
            "will want to know. The thesis proposes the model for separable classes, and the rule "
            "for predicting is ours. This study compares it with scikit-learn's linear SVM, "
            "LinearSVC, and with always predicting the larger class.",
            f"In {folds}-fold cross-validation, it is more accurate than the larger class on "
            f"{_wins(validations, _MAJORITY)} of {len(validations)} data sets, and than LinearSVC "
            f"on {_wins(validations, _LINEAR)}.",
        ],
        figure=_figure(validations),
        caption="Mean accuracy over the folds, with its standard deviation.",
        figure_notes=["The twin SVM has c=1 and LinearSVC has C=1. Neither is tuned."],
        tables=[_table(validations, folds)],
    )


def _validate(name: str, file: str, folds: int) -> _Validation:
    """Cross-validate every model on the same folds of a prepared data set."""
    classes, about = store.load_arrays(file)
    sizes = [len(classes["D1"]), len(classes["D2"])]
    if min(sizes) < folds:
        raise InputError(f"{name} has a class of {min(sizes)} rows. Set `folds` to at most that.")
    X = np.vstack([classes["D1"], classes["D2"]])
    y = np.repeat([1, 0], sizes)

    splitter = StratifiedKFold(folds, shuffle=True, random_state=1)
    outcomes = {}
    with warnings.catch_warnings():
        # This is the warning about a trivial plane, and the table counts those.
        warnings.filterwarnings("ignore", "Every training row")
        for label, model in _MODELS.items():
            outcomes[label] = cross_validate(model, X, y, cv=splitter, return_estimator=True)

    accuracies = {label: 100 * outcome["test_score"] for label, outcome in outcomes.items()}
    planes = [plane for fitted in outcomes[_TWIN]["estimator"] for plane in fitted.planes_]
    trivial_planes = sum(is_trivial(plane, X) for plane in planes)
    if about["substitute"]:
        name += " (substitute)"
    return _Validation(name, accuracies, trivial_planes)


def _wins(validations: list[_Validation], rival: str) -> int:
    """Return on how many data sets the twin SVM has a higher mean accuracy than the rival."""
    wins = 0
    for validation in validations:
        if validation.accuracies[_TWIN].mean() > validation.accuracies[rival].mean() + _ROUNDING:
            wins += 1
    return wins


def _figure(validations: list[_Validation]) -> Figure:
    figure, (panel,) = plotting.panels(1, height=2.6)
    for x, validation in enumerate(validations):
        for place, (model, accuracies) in enumerate(validation.accuracies.items()):
            offset = (place - 1) / 6  # puts the three models side by side
            deviation = accuracies.std(ddof=1)
            panel.errorbar(x + offset, accuracies.mean(), deviation, label=model, **_STYLES[model])
    panel.set_xticks(range(len(validations)), [validation.name for validation in validations])
    plotting.label(panel, "Data set", "Accuracy (%)")
    return figure


def _table(validations: list[_Validation], folds: int) -> Table:
    rows = []
    for validation in validations:
        row = [validation.name]
        for accuracies in validation.accuracies.values():
            row.append(f"{accuracies.mean():.1f} ± {accuracies.std(ddof=1):.1f}")
        row.append(f"{validation.trivial_planes} of {2 * folds}")
        rows.append(row)
    note = (
        "The twin SVM has c = 1 and the features that the thesis's tables use; LinearSVC has C = 1 "
        "and standardised features. Neither is tuned. A trivial plane has w = 0."
    )
    headings = ["Data set", *_MODELS, "Trivial planes"]
    return Table.of("Cross-validated accuracy in %", headings, rows, notes=[note])
