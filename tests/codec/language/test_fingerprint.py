"""A spec's identity changes with the meaning of its bits, and with nothing else."""

import navmsg
from tests.codec.made_sets import random_set
from tests.helpers import edited_spec


def test_comments_and_descriptions_leave_the_identity_alone():
    copy = edited_spec("leo-kepler20", ('description = ".*"', '# mine\ndescription = "x"'))
    assert copy == navmsg.load_spec("leo-kepler20")


def test_an_edited_copy_is_never_mistaken_for_the_builtin_spec():
    copy = edited_spec("leo-kepler20", (r'("crs".*lsb = )[^,]+', r"\g<1>0.37"))
    assert navmsg.decode(copy.encode([random_set(copy)])) == []
