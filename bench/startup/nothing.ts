// The runtime alone.
