using System.Text.Json;
using System.Text.Json.Serialization;

namespace Stm.Collections.Tests;

public partial class JsonTests
{
    private static readonly JsonSerializerOptions s_web = new(JsonSerializerDefaults.Web)
    {
        DictionaryKeyPolicy = JsonNamingPolicy.CamelCase,
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter() },
    };

    public static TheoryData<Type, string> Forms => new()
    {
        { typeof(TMap<string, int>), """{"apples":3}""" },
        { typeof(TMap<Guid, Item>), """{"00000000-0000-0000-0000-000000000001":{"Label":"tea","Parts":{"1":{"Label":"leaf","Parts":null}}}}""" },
        { typeof(TSortedMap<int, string>), """{"2":"b","10":null}""" },
        { typeof(TSet<string>), "[null]" },
        { typeof(TArray<double>), "[1.5,2]" },
        { typeof(TArray<byte>), "[1,2]" },
        { typeof(TQueue<long>), "[3,1,2]" },
        { typeof(TChan<string>), """["b","a"]""" },
        { typeof(TPriorityQueue<string, int>), """[{"Element":"b","Priority":0},{"Element":"a","Priority":0},{"Element":null,"Priority":2}]""" },
        { typeof(TMVar<string>), "[]" },
        { typeof(TMVar<string>), "[null]" },
        { typeof(TCounter), "5000000000" },
        { typeof(TSemaphore), "-2" },
        { typeof(TQueue<long>), "null" },
    };

    [Theory]
    [MemberData(nameof(Forms))]
    public void Collection_ByReflectionOrAGeneratedContext_GoesBothWays(Type type, string json)
    {
        Assert.Equal(json, JsonSerializer.Serialize(JsonSerializer.Deserialize(json, type), type));
        Assert.Equal(json, JsonSerializer.Serialize(JsonSerializer.Deserialize(json, type, Context.Default), type, Context.Default));
    }

    [Fact]
    public void Collections_UnderOptions_AreWrittenAndReadAsTheirPlainCounterparts()
    {
        Dictionary<string, DayOfWeek> days = new() { ["First"] = DayOfWeek.Monday, ["Second"] = DayOfWeek.Friday };

        Assert.Equal(
            JsonSerializer.Serialize(new { Days = days, All = days.Values }, s_web),
            JsonSerializer.Serialize(new { Days = new TSortedMap<string, DayOfWeek>(days), All = new TArray<DayOfWeek>(days.Values) }, s_web));
        Assert.Equal([2], JsonSerializer.Deserialize<TSet<int>>("""["2",2]""", s_web)!.AsSet());
        Assert.Equal([("a", 1)], Now.Get(JsonSerializer.Deserialize<TPriorityQueue<string, int>>("""[{"priority":"1","element":"a"}]""", s_web)!.ToArray));
    }

    [Fact]
    public void Map_WhoseComparerIsFinerThanTheDefault_LosesNoEntry()
    {
        var map = new TMap<string, int>([new(new('k', 1), 1), new(new('k', 1), 1)], ReferenceEqualityComparer.Instance);

        Assert.Equal("""{"k":1,"k":1}""", JsonSerializer.Serialize(map));
    }

    [Fact]
    public void Collection_InsideATransaction_IsWrittenAsThatSeesIt()
    {
        var queue = Queues.Of(null, 1, 2);

        Assert.Equal("[2]", Now.Get(tx => queue.Dequeue(tx) == 1 ? JsonSerializer.Serialize(queue) : null));
    }

    [Fact]
    public void Collection_ChangedWhileItsItemsAreWritten_IsWrittenFromOneState()
    {
        var array = new TArray<Meddler?>(2, null);
        Now.Do(tx => array.Fill(tx, new(() => Now.Do(tx => array.Fill(tx, null)))));

        Assert.Equal("""[{"Value":1},{"Value":1}]""", JsonSerializer.Serialize(array));
    }

    [Theory]
    [InlineData(typeof(TMap<string, int>), "[]")]
    [InlineData(typeof(TMap<string, int>), """{"Name":null,"Comparer":{}}""")]
    [InlineData(typeof(TQueue<long>), """{"Name":null}""")]
    [InlineData(typeof(TMVar<string>), """["a","b"]""")]
    [InlineData(typeof(TPriorityQueue<string, int>), """[{"Element":"a"}]""")]
    [InlineData(typeof(TPriorityQueue<string, int>), "[null]")]
    [InlineData(typeof(TCounter), "1.5")]
    public void Text_OfTheWrongShape_IsAJsonException(Type type, string json) => Assert.Throws<JsonException>(() => JsonSerializer.Deserialize(json, type));

    [Fact]
    public void Types_WithNoPlainCounterpart_AreRefusedByNameUnlessIgnored()
    {
        using var delay = new TDelay(TimeSpan.Zero);
        object[] values = [delay, new TPromise(), new TPromise<int>(), new TBroadcastChan<int>(), new TOutbox<int>(1), new SnapVar<int>(new(), 0)];

        Assert.All(values, value =>
        {
            var name = $"A {value.GetType().Name.Split('`')[0]} ";
            Assert.StartsWith(name, Assert.Throws<NotSupportedException>(() => JsonSerializer.Serialize(value)).Message);
            Assert.StartsWith(name, Assert.Throws<NotSupportedException>(() => JsonSerializer.Deserialize("{}", value.GetType())).Message);
        });
        Assert.StartsWith("A TDelay ", Assert.Throws<NotSupportedException>(() => JsonSerializer.Serialize(delay, Context.Default.TDelay)).Message);
        Assert.Equal("""{"Id":1}""", JsonSerializer.Serialize(new Job(1, delay)));
    }

    [Fact]
    public void Context_WithoutTheItemsType_SaysWhatToAdd()
    {
        var error = Assert.Throws<NotSupportedException>(() => JsonSerializer.Serialize(new(), Context.Default.TSetDayOfWeek));

        Assert.Matches(@"'System\.DayOfWeek'.*\[JsonSerializable\]", error.Message);
    }

    [Fact]
    public void EveryCollection_HasTheConverter() => Assert.All(
        typeof(TCounter).Assembly.GetExportedTypes().Where(type => type.IsClass && !type.IsAbstract && !type.Name.StartsWith("TVar", StringComparison.Ordinal)
            && type.GetMethods().Any(method => method.GetParameters() is [{ ParameterType.Name: nameof(Tx) }, ..])),
        type => Assert.True(new CollectionJsonConverter().CanConvert(type)));

    internal sealed record Item(string Label, TMap<int, Item>? Parts);

    private sealed record Job(int Id, [property: JsonIgnore] TDelay Timeout);

    private sealed class Meddler(Action meddle)
    {
        public int Value
        {
            get
            {
                meddle();
                return 1;
            }
        }
    }

    [JsonSerializable(typeof(Item))]
    [JsonSerializable(typeof(TMap<string, int>))]
    [JsonSerializable(typeof(TMap<Guid, Item>))]
    [JsonSerializable(typeof(TSortedMap<int, string>))]
    [JsonSerializable(typeof(TSet<string>))]
    [JsonSerializable(typeof(TSet<DayOfWeek>))]
    [JsonSerializable(typeof(TArray<double>))]
    [JsonSerializable(typeof(TArray<byte>))]
    [JsonSerializable(typeof(TQueue<long>))]
    [JsonSerializable(typeof(TChan<string>))]
    [JsonSerializable(typeof(TPriorityQueue<string, int>))]
    [JsonSerializable(typeof(TMVar<string>))]
    [JsonSerializable(typeof(TCounter))]
    [JsonSerializable(typeof(TSemaphore))]
    [JsonSerializable(typeof(TDelay))]
    private sealed partial class Context : JsonSerializerContext;
}
