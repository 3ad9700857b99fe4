"""PyNite, which has frames and shells, and no continua."""

from verify.adapters.peers.offer import with_structures
from verify.adapters.peers.pynite.members import Members
from verify.adapters.peers.pynite.shells import Shells


@with_structures(Members(), Shells())
class Adapter:
    """It has only structures."""
