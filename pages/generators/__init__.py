"""Where uniforms come from, and how to tell good ones from bad."""
