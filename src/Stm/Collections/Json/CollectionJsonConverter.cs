using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Stm;

/// <summary>A collection that has a plain counterpart in JSON.</summary>
internal interface IHasJsonForm
{
    /// <summary>It is called on an instance that no constructor has run on, and must use only the type arguments.</summary>
    JsonConverter CreateConverter();
}

/// <summary>Converts this library's collections to and from JSON, or refuses those that have no plain counterpart.</summary>
/// <remarks>The collections name it themselves, so there is nothing to register. It is public because generated code constructs it.</remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class CollectionJsonConverter : JsonConverterFactory
{
    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) =>
        typeToConvert.GetCustomAttribute<JsonConverterAttribute>()?.ConverterType == typeof(CollectionJsonConverter);

    /// <inheritdoc/>
    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "No constructor is run, and the serializer's metadata keeps the type.")]
    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        // Native AOT cannot instantiate a generic converter by reflection, but it does compile the methods of the collection's own type.
        typeToConvert.IsAssignableTo(typeof(IHasJsonForm))
            ? ((IHasJsonForm)RuntimeHelpers.GetUninitializedObject(typeToConvert)).CreateConverter()
            : new Refusal(typeToConvert.Name.Split('`')[0]);

    private sealed class Refusal(string typeName) : JsonConverter<object>
    {
        public override bool CanConvert(Type typeToConvert) => true;

        public override object Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => throw Refuse();

        public override void Write(Utf8JsonWriter writer, object value, JsonSerializerOptions options) => throw Refuse();

        private NotSupportedException Refuse() => new(
            $"A {typeName} is tied to the running process and has no JSON form. Mark the property [JsonIgnore], and serialize the plain data that you need from it.");
    }
}
