"""The surrogate's stages: ingress until the steel corrodes, and damage against corrosion."""
