"""Writes the documents that the tests attach: `write.py FOLDER KIND`, where KIND is a module beside this file."""

import importlib
import os
import sys

sys.dont_write_bytecode = True
folder, kind = sys.argv[1:]
module = importlib.import_module(kind)
os.chdir(folder)
module.write_all()
