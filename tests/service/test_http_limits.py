from jsonschema import Draft202012Validator

import steelclause


def test_the_route_gives_the_line_of_limits_and_keeps_to_its_schema(client):
    inputs = {"skew_angle": "55 deg", "beam_depth": "300 mm"}
    answer = client.post("/v1/limits", json={"check": "gable-connection", "inputs": inputs})
    assert (answer.status_code, answer.json()) == (200, steelclause.check("gable-connection").limits(inputs).to_dict())
    components = client.get("/v1/openapi.json").json()["components"]
    Draft202012Validator({"$ref": "#/components/schemas/Limits", "components": components}).validate(answer.json())


def test_bad_input_is_refused(client):
    answer = client.post("/v1/limits", json={"check": "gable-connection", "inputs": {"skew_angle": "55 mm"}})
    assert answer.status_code == 422 and "skew_angle" in answer.json()["error"]
