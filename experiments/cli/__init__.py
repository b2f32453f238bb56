"""What the commands share: errors, configs, devices and report flags."""
