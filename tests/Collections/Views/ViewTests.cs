namespace Stm.Collections.Tests;

public class ViewTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Dictionary_InsideATransaction_IsPartOfIt(bool isSorted)
    {
        var view = Dictionary(isSorted, 3);

        Now.WouldWait(tx =>
        {
            view[0] += 10;
            view.Add(7, 7);
            Assert.True(view.Remove(1));
            Assert.Equal((3, 19, 9), (view.Count, view.Values.Sum(), view.Sum(entry => entry.Key)));
            Assert.Equal([0, 2, 7], view.Keys.Order());
            view.Clear();
            Assert.Empty(view);
            tx.Retry();
        });

        Assert.Equal([new(0, 0), new(1, 1), new KeyValuePair<int, int>(2, 2)], view.OrderBy(entry => entry.Key));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Dictionary_GivenAbsentOrRepeatedKeys_ActsAsTheBclDoes(bool isSorted)
    {
        var view = Dictionary(isSorted, 2);
        ICollection<KeyValuePair<int, int>> pairs = view;

        Assert.Throws<KeyNotFoundException>(() => view[5]);
        Assert.Throws<KeyNotFoundException>(() => Now.Get(_ => view[5]));
        Assert.Throws<ArgumentException>(() => Now.Do(_ => view.Add(1, 0)));
        Assert.Throws<NotSupportedException>(() => Now.Do(_ => view.Keys.Remove(1)));
        Assert.Throws<ArgumentException>(() => pairs.CopyTo(new KeyValuePair<int, int>[2], 1));
        Assert.Equal((true, false, true, false), (view.ContainsKey(1), view.ContainsKey(2), view.Values.Contains(1), pairs.Contains(new(1, 2))));
        Assert.Equal((false, true), Now.Get(_ => (pairs.Remove(new(1, 2)), pairs.Remove(new(1, 1)))));
    }

    [Fact]
    public void Writes_OutsideATransaction_ThrowNamingTheMemberAndChangeNothing()
    {
        var (map, set, list) = (Dictionary(false, 1), new TSet<int>([0]).AsSet(), new TArray<int>(1, 0).AsList());
        (string Member, Action Write)[] writes =
        [
            ("this[key]", () => map[0] = 1), ("Add", () => map.Add(1, 1)), ("Remove", () => map.Remove(9)), ("Clear", map.Clear),
            ("Add", () => set.Add(1)), ("Remove", () => set.Remove(0)), ("Clear", set.Clear),
            ("UnionWith", () => set.UnionWith([])), ("ExceptWith", () => set.ExceptWith([0])),
            ("IntersectWith", () => set.IntersectWith([])), ("SymmetricExceptWith", () => set.SymmetricExceptWith([0])),
            ("this[index]", () => list[0] = 1),
        ];

        Assert.All(writes, write => Assert.Matches(
            $@"\.{System.Text.RegularExpressions.Regex.Escape(write.Member)} .*Atomic\.Run", Assert.Throws<InvalidOperationException>(write.Write).Message));
        Assert.Equal((0, 0, 0), (Assert.Single(map).Value, Assert.Single(set), Assert.Single(list)));
    }

    [Fact]
    public void Set_ForEveryPairOfSmallSets_AgreesWithHashSet()
    {
        Func<ISet<string>, string[], bool>[] questions =
        [
            (s, o) => s.IsSubsetOf(o), (s, o) => s.IsProperSubsetOf(o), (s, o) => s.IsSupersetOf(o),
            (s, o) => s.IsProperSupersetOf(o), (s, o) => s.Overlaps(o), (s, o) => s.SetEquals(o),
        ];
        Action<ISet<string>, string[]>[] changes =
        [
            (s, o) => s.UnionWith(o), (s, o) => s.ExceptWith(o), (s, o) => s.IntersectWith(o), (s, o) => s.SymmetricExceptWith(o),
            (s, _) => s.ExceptWith(s), (s, _) => s.SymmetricExceptWith(s),
        ];
        string[][] sets = [[], ["a"], ["A", "a"], ["b"], ["a", "B"], ["b", "c"], ["a", "b", "c"]];

        foreach (var (mine, other) in sets.SelectMany(mine => sets.Select(other => (mine, other))))
        {
            Assert.All(questions, ask => Assert.Equal(ask(Model(), other), ask(View(), other)));
            Assert.All(changes, change =>
            {
                var (model, view) = (Model(), View());
                change(model, other);
                Now.Do(_ => change(view, other));
                Assert.Equal(model.Order(), view.Order());
            });

            HashSet<string> Model() => new(mine, StringComparer.OrdinalIgnoreCase);

            TSetView<string> View() => new TSet<string>(mine, StringComparer.OrdinalIgnoreCase).AsSet();
        }
    }

    [Fact]
    public void List_InsideAndOutsideATransaction_ActsAsAnArray()
    {
        var list = new TArray<int>([1, 2, 3]).AsList();

        Assert.Equal((25, 1), Now.Get(_ =>
        {
            list[1] += 19;
            return (list.Sum(), list.IndexOf(21));
        }));

        Assert.Equal([1, 21, 3], list.ToList());
        Assert.Equal((21, -1, true), (list[1], list.IndexOf(2), list.Contains(3)));
        Assert.Throws<ArgumentOutOfRangeException>("index", () => list[3]);
        Assert.Throws<NotSupportedException>(() => Now.Do(_ => ((IList<int>)list).Add(4)));
    }

    [Fact]
    public void Enumerator_MadeOutside_SeesOneStateWhateverCommits()
    {
        var (map, list) = (Dictionary(true, 3), new TArray<int>(3, 1).AsList());

        var seen = map.Zip(list, (entry, element) =>
        {
            Now.Do(_ =>
            {
                map.Clear();
                list[2] = 9;
            });
            return entry.Key + element;
        });

        Assert.Equal([1, 2, 3], seen.ToList());
    }

    [Fact]
    public void Enumerator_MadeInside_ReadsOnlyAsFarAsItGoes()
    {
        var view = Dictionary(true, 1000);

        Assert.False(Overlap.Conflicts(_ => Assert.Equal(0, view.First().Key), _ => view[900] = 0));
    }

    [Fact]
    public void Enumerator_ThatOutlivesItsAttempt_ThrowsEverywhere()
    {
        IEnumerable<int>[] views = [Dictionary(false, 3).Keys, Dictionary(true, 3).Values, new TSet<int>([1, 2]).AsSet(), new TArray<int>(2, 0).AsList()];

        Assert.All(views, view =>
        {
            var (first, second) = Now.Get(_ => (view.GetEnumerator(), view.GetEnumerator()));
            Assert.Throws<InvalidOperationException>(() => first.MoveNext());
            Assert.Throws<InvalidOperationException>(() => Now.Get(_ => second.MoveNext()));
            Now.Do(_ =>
            {
                var third = view.GetEnumerator();
                Assert.True(third.MoveNext());
                Assert.Throws<InvalidOperationException>(() => Patience.OnThread(() => Now.Get(_ => third.MoveNext())).GetAwaiter().GetResult());
            });
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task CopyTo_AfterCountAndAnotherThreadsChange_GivesAsManyItemsAsWereCounted(bool grows)
    {
        var view = Dictionary(true, 3);
        var copies = await Patience.OnThread(() =>
        {
            var (keys, values) = (new int[view.Keys.Count], new int[view.Values.Count]);
            Patience.OnThread(() => Now.Get(_ => grows ? view.TryAdd(-1, -1) : view.Remove(1))).GetAwaiter().GetResult();
            Garbage.Collect();
            view.Keys.CopyTo(keys, 0);
            view.Values.CopyTo(values, 0);
            return keys.Concat(values);
        });

        Assert.Equal([0, 1, 2, 0, 1, 2], copies);
    }

    [Fact]
    public void CopyTo_AfterCountAndThisThreadsOwnChange_ShowsTheChange()
    {
        var map = new TSortedMap<int, int>([new(1, 1)]);
        var (keys, copy) = (map.AsDictionary().Keys, new int[2]);

        Assert.Equal((1, true), (keys.Count, Now.Get(tx => map.TryAdd(tx, 2, 2))));
        keys.CopyTo(copy, 0);

        Assert.Equal([1, 2], copy);
    }

    [Fact]
    public async Task Linq_OutsideATransactionBesideAWriter_AlwaysGetsOneState()
    {
        // The writer splits and joins amounts, so the count keeps changing and the total never does.
        var view = new TMap<int, int>([new(0, 64)]).AsDictionary();
        using var done = new CancellationTokenSource();
        var writer = Patience.OnThread(() =>
        {
            for (var i = 0; !done.IsCancellationRequested; i++)
            {
                Now.Do(_ => view[0] += view.Remove(1 + (i % 20)) ? 1 : view.TryAdd(1 + (i % 20), 1) ? -1 : 0);
            }
        });

        for (var i = 0; i < 500; i++)
        {
            int[][] copies = [view.Values.ToArray(), [.. view.ToList().Select(entry => entry.Value)], [.. view.Values.Order()], [.. view.Select(entry => entry.Value)]];
            Assert.All(copies, values => Assert.Equal((64, false), (values.Sum(), values.Contains(0))));
        }

        done.Cancel();
        await writer;
    }

    private static TDictionaryView<int, int> Dictionary(bool isSorted, int count)
    {
        var entries = Enumerable.Range(0, count).Select(key => KeyValuePair.Create(key, key));
        return isSorted ? new TSortedMap<int, int>(entries).AsDictionary() : new TMap<int, int>(entries).AsDictionary();
    }
}
