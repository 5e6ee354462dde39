namespace Stm.Stress;

internal sealed class Graph(int nodeCount)
{
    private readonly List<int>?[] _successors = new List<int>?[nodeCount];

    private enum Visit
    {
        New,
        OnPath,
        Done,
    }

    public void Add(int from, int to)
    {
        if (from != to)
        {
            (_successors[from] ??= []).Add(to);
        }
    }

    /// <summary>Depth first, on a stack of its own: a path can be as long as the history.</summary>
    public int[]? FindCycle()
    {
        var visits = new Visit[nodeCount];
        var edgesTried = new int[nodeCount];
        Stack<int> path = [];
        foreach (var root in Enumerable.Range(0, nodeCount).Where(node => visits[node] == Visit.New))
        {
            path.Push(root);
            while (path.TryPeek(out var node))
            {
                visits[node] = Visit.OnPath;
                if (_successors[node] is not { } successors || edgesTried[node] == successors.Count)
                {
                    visits[path.Pop()] = Visit.Done;
                    continue;
                }

                var next = successors[edgesTried[node]++];
                if (visits[next] == Visit.OnPath)
                {
                    return [.. path.Reverse().SkipWhile(earlier => earlier != next)];
                }

                if (visits[next] == Visit.New)
                {
                    path.Push(next);
                }
            }
        }

        return null;
    }
}
