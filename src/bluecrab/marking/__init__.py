"""Mark handed-in labs: run each in a sandbox of its own, and judge its answers outside it."""

from bluecrab.marking._folder import mark_labs as mark_labs
