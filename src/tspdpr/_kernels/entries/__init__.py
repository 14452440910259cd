"""The search of tours whose items can be visited in several ways, with groups and precedence."""
