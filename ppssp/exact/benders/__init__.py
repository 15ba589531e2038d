"""Logic-based Benders decomposition (Hooker and Ottosson 2003): a master selects, and subproblems schedule."""
