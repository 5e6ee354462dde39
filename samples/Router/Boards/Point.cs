namespace Router;

internal readonly record struct Point(int X, int Y)
{
    /// <summary>The fewest steps to the other point, over the four neighbours.</summary>
    public int DistanceTo(Point other) => int.Abs(X - other.X) + int.Abs(Y - other.Y);

    public override string ToString() => $"{X},{Y}";
}
