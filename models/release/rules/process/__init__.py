"""A process given as steps, and the features usable in each period, in; its visits, staff and cost out."""
