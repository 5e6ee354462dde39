namespace Router;

internal static class PathList
{
    /// <summary>One line a route, in the board's order. The line of a route that was not laid is empty.</summary>
    public static string Of(Solution solution) => string.Concat(solution.Paths.Select(path => string.Join(' ', path ?? []) + '\n'));
}
