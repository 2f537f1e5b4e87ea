"""The families of tree labelers. Each is one module here, and one entry in this list."""

from sprcheck.model.families import ab, staged, two_phase, two_step, weighted

MODULES = ab, two_phase, two_step, staged, weighted
FAMILIES = {module.FAMILY.name: module.FAMILY for module in MODULES}
