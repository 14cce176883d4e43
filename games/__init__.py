"""The bundled games. This file is here only so that an editable install finds the folder."""
