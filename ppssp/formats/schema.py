"""The JSON Schema of a problem file."""

from typing import Any

from ppssp.instances.parts import SHORT_FORM_KEYS
from ppssp.instances.problem import Problem


def problem_schema() -> dict[str, Any]:
    schema = Problem.model_json_schema()
    project, task = schema["$defs"]["Project"], schema["$defs"]["Task"]
    timed = {"anyOf": [{"required": ["duration"]}, {"required": ["modes"]}]}
    project["properties"] |= {key: task["properties"][key] for key in SHORT_FORM_KEYS}
    project |= {"required": ["name"], "oneOf": [{"required": ["tasks"]}, timed]}
    task |= {"required": ["name"], **timed}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
