"""Studies of the questions that the thesis's own experiments leave open, one file to a question.

A study is a function from `Evidence` to a `Section` of the report; `section.py` defines both.
`experiments/study_needs.py` lists the studies, with what each one reads. The job `study` calls the
function and stores its section. `stopping.py` is a good first example.
"""
