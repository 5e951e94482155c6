import pytest
from scipy.spatial.distance import pdist, squareform


@pytest.fixture(scope="session")
def stretch():
    """Each pair's embedded distance over its true one, without the project's own measuring."""

    def of(embedding):
        metric, p = embedding.metric, float(embedding.norm[1:])
        assert len(embedding.points) == metric.n
        return pdist(embedding.points, "minkowski", p=p) / squareform(metric.distances)

    return of
