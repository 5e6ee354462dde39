using System.Collections.Immutable;
using System.Runtime.Serialization;
using System.Text.Json.Serialization;

namespace Stm.Analyzers.Tests;

[Transactional]
internal partial class Account
{
    public partial long Balance { get; set; }

    public partial long Overdraft { get; set; }

    public int Checks { get; private set; }

    public void Deposit(long amount) => Balance += amount;

    [Invariant]
    private bool IsSolvent()
    {
#pragma warning disable STM003 // The tests count every check.
        Checks++;
#pragma warning restore STM003
        return Balance + Overdraft >= 0;
    }
}

[Transactional]
internal sealed partial class Savings : Account
{
    public partial long Limit { get; set; } = 100;

    [Invariant]
    private bool IsWithinLimit => Balance <= Limit;
}

[Transactional]
internal partial class Box<T>
{
    public partial T? Content { get; set; }
}

[Transactional]
internal sealed partial class ListedBox(TSet<string> allowed) : Box<string>
{
    [Invariant]
    private bool IsListed(Tx tx) => Content is null || allowed.Contains(tx, Content);
}

[Transactional]
internal static partial class Settings
{
    public static readonly int First = Level;

    public static partial int Level { get; set; }
}

[Transactional]
[DataContract]
internal sealed partial class Customer(int id)
{
    public partial int Id { get; private set; } = id;

    [DataMember]
    public required partial string Name { get; init; }

    [JsonPropertyName("mail")]
    public partial string? Email { get; set; }

    public partial ImmutableList<string> Tags { get; set; } = ["new"];

    [JsonIgnore]
    public partial int Visits { get; set; }

    public partial Customer? Referrer { get; set; }
}

internal sealed class PlainCustomer(int id)
{
    public int Id { get; private set; } = id;

    public required string Name { get; init; }

    [JsonPropertyName("mail")]
    public string? Email { get; set; }

    public ImmutableList<string> Tags { get; set; } = ["new"];

    [JsonIgnore]
    public int Visits { get; set; }

    public PlainCustomer? Referrer { get; set; }
}

[JsonSerializable(typeof(Customer))]
[JsonSerializable(typeof(PlainCustomer))]
internal sealed partial class CustomerJson : JsonSerializerContext;
