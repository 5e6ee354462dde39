using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Stm;

/// <summary>Converts a collection by way of a plain copy, so that the serializer's options apply as they do to that copy.</summary>
/// <param name="describe">Gives the copy's metadata.</param>
/// <param name="copy">Makes the copy from one state of the collection.</param>
/// <param name="create">Makes a collection from a copy.</param>
internal sealed class PlainConverter<TCollection, TPlain>(
    Func<JsonSerializerOptions, JsonTypeInfo<TPlain>> describe, Func<Tx, TCollection, TPlain> copy, Func<TPlain, TCollection> create) : JsonConverter<TCollection>
{
    private JsonTypeInfo<TPlain>? _info;

    public override TCollection Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        create(JsonSerializer.Deserialize(ref reader, InfoFor(options))!);

    public override void Write(Utf8JsonWriter writer, TCollection value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(writer, Live.Scan(value, copy), InfoFor(options));

    // Not in the constructor: an item's type may contain this very collection.
    private JsonTypeInfo<TPlain> InfoFor(JsonSerializerOptions options) => _info is { } info && info.Options == options ? info : _info = describe(options);
}
