namespace Stm.Effects;

/// <summary>An immutable sequence that joins in constant time. Null is the empty one.</summary>
/// <remarks>Results gather in these and not in a list, since the branches of a <see cref="ListT{TBase}"/> share what came before them.</remarks>
internal abstract class Rope<T>(int count)
{
    public int Count { get; } = count;

    public static Rope<T> Append(Rope<T>? before, T item) => new Appended(before, item);

    public static Rope<T>? Concat(Rope<T>? first, Rope<T>? second) =>
        first is null ? second : second is null ? first : new Joined(first, second);

    public static IReadOnlyList<T> ToList(Rope<T>? rope)
    {
        if (rope is null)
        {
            return [];
        }

        var items = new T[rope.Count];
        var earlier = new Stack<Rope<T>>();
        for (var left = items.Length; left > 0;)
        {
            rope ??= earlier.Pop();
            if (rope is Joined joined)
            {
                earlier.Push(joined.First);
                rope = joined.Second;
            }
            else
            {
                var appended = (Appended)rope;
                items[--left] = appended.Item;
                rope = appended.Before;
            }
        }

        return items;
    }

    private sealed class Appended(Rope<T>? before, T item) : Rope<T>(checked((before?.Count ?? 0) + 1))
    {
        public Rope<T>? Before { get; } = before;

        public T Item { get; } = item;
    }

    private sealed class Joined(Rope<T> first, Rope<T> second) : Rope<T>(checked(first.Count + second.Count))
    {
        public Rope<T> First { get; } = first;

        public Rope<T> Second { get; } = second;
    }
}
