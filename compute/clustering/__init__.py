"""Community detection and multiscale navigation.

The method follows NaviCluster (Praneenararat, Takagi and Iwasaki 2011, Bioinformatics 27:1121). ``louvain`` finds
clusters by their edges, ``top_k_groups`` merges them into at most K groups, ``labels`` names the groups, and
``navigator`` puts the three together for any set of nodes.
"""
