"""The provider's side: prediction, the upload schedule, and from orbits to sets."""
