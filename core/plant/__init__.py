"""What all kinds of plant share: the request for one, and the finished plant that a scene or a file takes."""
