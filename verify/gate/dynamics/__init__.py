"""The equations of relative motion that code can be held to. CW is one kind among them."""
