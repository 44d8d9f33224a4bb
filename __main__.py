import sys

from .addon.cli.main import main

sys.exit(main())
