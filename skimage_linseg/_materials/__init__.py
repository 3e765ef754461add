"""One label for every piece of a material: from markers, from examples, or unaided."""

from .course import Course
from .lessons import Lesson
from .study import Study

__all__ = ["Course", "Lesson", "Study"]
