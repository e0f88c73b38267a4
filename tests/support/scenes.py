"""Reads a scene's JSON back, as the player does."""

import base64

import numpy as np


def array_of(json, reference):
    packed = json["arrays"][reference["array"]]
    values = np.frombuffer(base64.b64decode(packed["data"]), f"<{packed['packed']}")
    return values.astype(float).reshape(packed["shape"]) + packed["offset"]


def last_frame_draws(json):
    """The draws that the last frame shows, an array for each coordinate that the scene declared."""
    columns = []
    for source in json["draws"]:
        layer = json["panels"][source["panel"]]["layers"][source["layer"]]
        fields = {name: array_of(json, reference) for name, reference in layer["fields"].items()}
        steps = array_of(json, layer["numbered"])[:, 0].astype(int) - 1
        taken = np.r_[array_of(json, json["beats"][layer["slot"]]["taken"])[:, 0], 0][steps]
        live = taken == layer["variant"] if layer["variant"] else taken > 0
        size = steps.size, layer["items"]
        shown = np.broadcast_to(fields.get("where", 1), size).astype(bool) & live[:, None]
        columns.append(np.broadcast_to(fields[source["field"]], size)[shown])
    return columns
