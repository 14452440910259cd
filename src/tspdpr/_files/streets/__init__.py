"""Street maps: the roads that a car may take, and problems whose stops lie on them."""
