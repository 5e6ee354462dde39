namespace Stm.Bench;

/// <summary>A list for a program to walk, which gives it results of a reference type and allocates none.</summary>
internal sealed class Link(int index, Link? next)
{
    public static Link First { get; } = Enumerable.Range(0, Binds.Steps).Aggregate(new Link(Binds.Steps, null), (rest, _) => new Link(rest.Index - 1, rest));

    public int Index { get; } = index;

    public Link? Next { get; } = next;
}
