"""The design page's server. The page itself is in templates/page, and only draws what it is sent."""
