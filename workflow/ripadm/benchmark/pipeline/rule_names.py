"""Keeping the names of rules and of experiments apart, since both are targets of the workflow."""

from collections.abc import Collection
from typing import Any

# A user's own rule may still refer to one of ours by the name on the left.
_FORMER_NAMES = {"summaries": "runs_table"}


class RuleNames:
    """Renames a rule if one of the user's experiments has its name, so the experiment keeps it."""

    def __init__(self, experiments: Collection[str]) -> None:
        self._experiments = experiments
        self.changed: dict[str, str] = {}  # from a rule's usual name to its name in this build

    def free(self, rule: str) -> str:
        """Return the rule's name, capitalised if one of the user's experiments has that name."""
        if rule in self._experiments:
            self.changed[rule] = rule.capitalize()
        return self.changed.get(rule, rule)

    def with_usual_names(self, rules: Any) -> Any:
        """Wrap Snakemake's `rules`, so that `rules.claims` is our rule even if capitalised."""
        changed = self.changed

        class Rules:
            def __getattr__(self, name: str) -> Any:
                usual = _FORMER_NAMES.get(name, name)
                return getattr(rules, changed.get(usual, usual))

        return Rules()

    def is_taken(self, name: str, rules: Any) -> bool:
        """Whether a rule has this name, and cannot be renamed."""
        try:
            getattr(rules, name)
        except Exception:  # Snakemake raises an error of its own for an unknown rule
            return False
        return name not in self.changed
