"""Pictures of the results of resolvent."""
