"""From a feature's points to results: conditioning, fits, datums and the verdict."""
