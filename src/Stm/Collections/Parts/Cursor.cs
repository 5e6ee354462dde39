using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>Gets a collection's next item, or returns false at the end. It holds no transaction, so it can live on the heap.</summary>
internal delegate bool Cursor<T>(Tx tx, [MaybeNullWhen(false)] out T item);

internal static class Cursors
{
    public static Cursor<TResult> Select<T, TResult>(this Cursor<T> next, Func<T, TResult> select) => (Tx tx, [MaybeNullWhen(false)] out TResult result) =>
    {
        var found = next(tx, out var item);
        result = found ? select(item!) : default;
        return found;
    };

    public static T[] ToArray<T>(this Cursor<T> next, Tx tx)
    {
        List<T> items = [];
        while (next(tx, out var item))
        {
            items.Add(item);
        }

        return [.. items];
    }

    /// <summary>Returns how many items come before the first that equals <paramref name="sought"/>, or -1 if none does.</summary>
    public static int IndexOf<T>(this Cursor<T> next, Tx tx, T sought)
    {
        for (var index = 0; next(tx, out var item); index++)
        {
            if (EqualityComparer<T>.Default.Equals(item, sought))
            {
                return index;
            }
        }

        return -1;
    }
}
