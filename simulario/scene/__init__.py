"""Scenes: a run laid out in steps and beats, for the player to replay. docs/scenes.md is the authors' guide."""

from simulario.scene.beats import Beat, Pick
from simulario.scene.cue import Cue
from simulario.scene.scene import Scene, Stage
from simulario.scene.wire import scene_json

__all__ = ["Beat", "Cue", "Pick", "Scene", "Stage", "scene_json"]
