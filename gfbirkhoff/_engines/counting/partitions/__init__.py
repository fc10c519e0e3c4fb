"""Flows on complete acyclic digraphs and staircases, counted by a walk on partitions."""
