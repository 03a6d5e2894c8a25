"""Which points of an aligned scan are on which of its nominal's features.

1. `catalogue` lists the nominal's balls, walls and faces, and `choice` says which of them a plan means. A
   nominal that is itself a scan gets its faces from the search, in `scanned`.
2. `assignment` gives every point to its nearest face, and `foreign` tells which are not the part's.
3. `regions` labels a feature's points where that feature really is, with the `margins` of its edges left out.
   If it has next to none, `absence` tells a feature that is missing from one that was not scanned.
"""
