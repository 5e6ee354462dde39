using System.Text.Json;
using System.Text.Json.Serialization;

namespace Stm;

// What each collection is in JSON. As with the BCL's, that is its contents alone: no name, comparer or capacity.
[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TMap<TKey, TValue> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() =>
        JsonForms.Dictionary<TMap<TKey, TValue>, TKey, TValue>((tx, map) => map.ToArray(tx), entries => new(entries));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TSortedMap<TKey, TValue> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() =>
        JsonForms.Dictionary<TSortedMap<TKey, TValue>, TKey, TValue>((tx, map) => map.ToArray(tx), entries => new(entries));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TSet<T> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => JsonForms.Array<TSet<T>, T>((tx, set) => set.ToArray(tx), items => new(items));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TArray<T> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => JsonForms.Array<TArray<T>, T>((tx, array) => array.ToArray(tx), items => new(items));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TQueue<T> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => JsonForms.Array<TQueue<T>, T>(
        (tx, queue) => queue.ToArray(tx), items => JsonForms.Filled(new TQueue<T>(), items, (tx, queue, item) => queue.Enqueue(tx, item)));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TChan<T> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => JsonForms.Array<TChan<T>, T>(
        (tx, chan) => chan.ToArray(tx), items => JsonForms.Filled(new TChan<T>(), items, (tx, chan, item) => chan.Write(tx, item)));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TPriorityQueue<TElement, TPriority> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => new PlainConverter<TPriorityQueue<TElement, TPriority>, Prioritized<TElement, TPriority>[]>(
        PlainMetadata.ArrayOf<TElement, TPriority>,
        (tx, queue) => [.. queue.ToArray(tx).Select(item => new Prioritized<TElement, TPriority> { Element = item.Element, Priority = item.Priority })],
        items => Array.Exists(items, item => item is null)
            ? throw new JsonException("Each item of a TPriorityQueue must be an object with an element and a priority, not null.")
            : JsonForms.Filled(new TPriorityQueue<TElement, TPriority>(), items, (tx, queue, item) => queue.Enqueue(tx, item.Element, item.Priority)));
}

// An array, so that an empty box differs from one that holds null.
[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TMVar<T> : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() => JsonForms.Array<TMVar<T>, T>((tx, box) => box.TryRead(tx, out var value) ? [value] : [], items => items switch
    {
        [] => new(),
        [var value] => new(value),
        _ => throw new JsonException($"A TMVar holds one item at most, but the array has {items.Length}."),
    });
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TCounter : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() =>
        new PlainConverter<TCounter, long>(PlainMetadata.Of<long>, (tx, counter) => counter.Read(tx), value => new(value));
}

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TSemaphore : IHasJsonForm
{
    JsonConverter IHasJsonForm.CreateConverter() =>
        new PlainConverter<TSemaphore, int>(PlainMetadata.Of<int>, (tx, semaphore) => checked((int)semaphore.Count(tx)), count => new(count));
}

// These have no form, and the converter says so.
[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TBroadcastChan<T>;

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TDelay;

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TOutbox<T>;

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TPromise;

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class TPromise<T>;

[JsonConverter(typeof(CollectionJsonConverter))]
public sealed partial class SnapVar<T>;

file static class JsonForms
{
    public static JsonConverter Array<TCollection, T>(Func<Tx, TCollection, T[]> copy, Func<T[], TCollection> create) =>
        new PlainConverter<TCollection, T[]>(PlainMetadata.ArrayOf<T>, copy, create);

    public static JsonConverter Dictionary<TMap, TKey, TValue>(Func<Tx, TMap, KeyValuePair<TKey, TValue>[]> copy, Func<Dictionary<TKey, TValue>, TMap> create)
        where TKey : notnull
    {
        // The map's own comparer has told the keys apart already, and the default one might not.
        var allDistinct = EqualityComparer<TKey>.Create((_, _) => false, key => key.GetHashCode());
        return new PlainConverter<TMap, Dictionary<TKey, TValue>>(PlainMetadata.DictionaryOf<TKey, TValue>, (tx, map) => new(copy(tx, map), allDistinct), create);
    }

    public static TCollection Filled<TCollection, T>(TCollection collection, T[] items, Action<Tx, TCollection, T> add) => Atomic.RunOrJoin(tx =>
    {
        foreach (var item in items)
        {
            add(tx, collection, item);
        }

        return collection;
    });
}
