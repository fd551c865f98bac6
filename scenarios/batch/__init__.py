"""Many runs at once: on local processes or a cluster, as a test suite or as a sweep."""
