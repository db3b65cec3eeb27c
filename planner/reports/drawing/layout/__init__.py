"""Where each track lies in a diagram of the station, before anything is drawn to scale."""
