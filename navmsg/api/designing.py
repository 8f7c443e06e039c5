"""The public design, search."""

from navmsg.designing.design import design as design
from navmsg.designing.term_search import search as search
