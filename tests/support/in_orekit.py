"""Run loading lines in Orekit, in a process of their own: a JVM takes over signals and does not survive a fork.

Reads a JSON list of jobs, and prints for each the acceleration beyond the central term (up, north, east), or an error.
"""

import json
import sys

import numpy as np


def acceleration(job):
    names = {"path": job["path"]}
    exec(job["lines"], names)
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.forces.gravity import HolmesFeatherstoneAttractionModel
    from org.orekit.frames import Frame
    from org.orekit.time import AbsoluteDate

    latitude, longitude = np.radians(job["place"][:2])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    field = names["model"]
    position = Vector3D(*(up * (field.getAe() + job["place"][2])).tolist())
    attraction = HolmesFeatherstoneAttractionModel(Frame.getRoot(), field)
    gradient = np.array(attraction.gradient(AbsoluteDate(job["time"], names["tt"]), position, field.getMu()))
    return [float(gradient @ axis) for axis in (up, np.cross(up, east), east)]


def outcome(job):
    try:
        return acceleration(job)
    except Exception as error:
        return repr(error)


if __name__ == "__main__":
    print(json.dumps([outcome(job) for job in json.load(sys.stdin)]))
