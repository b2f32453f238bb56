import pytest

import nngames
from nngames.explorer.choices import ChoiceFile
from nngames.explorer.roster import Roster
from nngames.explorer.server import make_app

ADDRESS = "http://127.0.0.1:8765"


@pytest.fixture
def serve(tmp_path):
    """Each call is a new start of the server. It gives a function that posts to it."""

    def serve(names=("=2x2",)):
        roster = Roster({name: nngames.load(name.strip("=")) for name in names})
        client = make_app(8765, roster, ChoiceFile(tmp_path / "choices.csv")).test_client()

        def post(route, body, status=200, **options):
            given = {"data": body} if isinstance(body, str) else {"json": body}
            options = {"base_url": ADDRESS, "content_type": "application/json", **given, **options}
            response = client.post(f"/api/{route}", **options)
            assert response.status_code == status, response.text
            return response.json

        post.client = client
        return post

    return serve
